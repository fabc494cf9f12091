# Include in .gitlab-ci.yml. Set the variables PARSEMINE_URL and PARSEMINE_TOKEN (an upload token:
# masked, and not protected, or merge requests will lack it). PARSEMINE_SOURCE is where pip gets
# parsemine-client: its wheel, or the git URL with #subdirectory=client.
parsemine:
  image: python:3.12
  variables:
    GIT_DEPTH: "100"  # the ancestors among which the baseline is looked for
  rules:
    # A fork's own pipeline has no token. A member can run its pipeline in this project.
    # Anywhere else, a missing variable fails the job.
    - if: $CI_MERGE_REQUEST_PROJECT_ID && $CI_MERGE_REQUEST_PROJECT_ID != $CI_PROJECT_ID
      when: never
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  before_script:
    - pip install "$PARSEMINE_SOURCE"
    - make results.jsonl  # your own command
  script:
    # Once the corpus has been uploaded, results.jsonl may hold just each sentence's id and status,
    # which is quicker: add --sentences-from latest. With --grammar PATH, the likeliest lines are annotated.
    - >
      parsemine upload results.jsonl --parser grammar --corpus regression --version "$CI_COMMIT_SHORT_SHA"
      --early --require-baseline --allow-first --max-newly-failing 10 --max-regressed 0
      --markdown summary.md --junit gate.xml --code-quality lines.json
  retry:
    max: 2
    exit_codes: [4]  # the service is down. A build that was not judged never passes.
  artifacts:
    when: always
    expose_as: parsemine
    paths: [summary.md]
    reports:
      junit: gate.xml
      codequality: lines.json
