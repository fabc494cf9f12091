# Include in .gitlab-ci.yml. Set the variables PARSEMINE_URL and, masked, PARSEMINE_TOKEN (an upload
# token). PARSEMINE_SOURCE is where pip gets parsemine: a wheel or a git URL.
parsemine:
  image: python:3.12
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  before_script:
    - pip install "$PARSEMINE_SOURCE"
    - make results.jsonl  # your own command
  script:
    - >
      parsemine upload results.jsonl --parser grammar --corpus regression --version "$CI_COMMIT_SHORT_SHA"
      --wait --max-newly-failing 10 --max-regressed 0 --markdown summary.md --junit gate.xml
  allow_failure:
    exit_codes: [4]  # the service was out of reach, which says nothing about the grammar
  artifacts:
    when: always
    expose_as: parsemine
    paths: [summary.md]
    reports:
      junit: gate.xml
