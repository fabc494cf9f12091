# Scrapes one team's gauges. Put a token with the role `read` into the file parsemine-token, beside this one.
rule_files: [alerts.yml]
scrape_configs:
  - job_name: parsemine-team
    scrape_interval: 1m
    scheme: https
    metrics_path: /api/v1/teams/TEAM/metrics
    authorization:
      credentials_file: parsemine-token
    static_configs:
      - targets: [parsemine.example.org]
