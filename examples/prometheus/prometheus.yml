# For a gateway with `[http] listen = 127.0.0.1:8080`. The rules expect the job to be named iwf.
global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: iwf
    static_configs:
      - targets: ['127.0.0.1:8080']
