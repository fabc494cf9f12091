# Runs `parsemine test` on each merge request, and on each push to the base branch.
# In .gitlab-ci.yml, add:  include: [.gitlab/parsemine.yml]
# Set the variable PARSEMINE_SOURCE to where pip gets parsemine, such as git+REPOSITORY_URL.
# With a service, also set PARSEMINE_URL and PARSEMINE_TOKEN (an upload token: masked, not protected).
# parsemine-client is then enough: add #subdirectory=client to that address.
parsemine:
  image: python:3.12
  variables:
    GIT_DEPTH: "0"
    GIT_SUBMODULE_STRATEGY: recursive
    PARSEMINE_CACHE: $CI_PROJECT_DIR/.parsemine-cache
  cache:
    key: parsemine
    paths: [.parsemine-cache]
    when: always
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == BASE_BRANCH
  before_script:
    - INSTALLING
    - pip install "$PARSEMINE_SOURCE" PACKAGES
  script:
    - parsemine test --markdown summary.md --html report.html --junit gate.xml --code-quality lines.json
  retry:
    max: 2
    exit_codes: [4]  # the service is down
  artifacts:
    when: always
    paths: [summary.md, report.html]
    reports:
      junit: gate.xml
      codequality: lines.json
