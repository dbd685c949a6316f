# promtool test rules alerts-test.yml
rule_files:
  - alerts.yml
evaluation_interval: 1m

tests:
  - name: brief and old troubles raise nothing
    interval: 1m
    input_series:
      - {series: 'up{job="iwf"}', values: '1x30'}
      - {series: 'iwf_alerts{job="iwf",state="pending"}', values: '0 1 0x28'}
      - {series: 'iwf_link_up{job="iwf",link="fire"}', values: '1 0 1x28'}
      - {series: 'iwf_system_up{job="iwf",system="county"}', values: '1x30'}
      - {series: 'iwf_store_up{job="iwf"}', values: '1x30'}
      - {series: 'iwf_priority_refused_total{job="iwf"}', values: '4x30'}
      - {series: 'iwf_priority_state_server_up{job="iwf"}', values: '1x30'}
      - {series: 'iwf_talkgroups_unaffiliated{job="iwf"}', values: '0x30'}
      - {series: 'iwf_calls_failed_total{job="iwf"}', values: '0x25 1x4'}
      - {series: 'iwf_speech_dropped_seconds_total{job="iwf",from="radio"}', values: '9x30'}
      - {series: 'iwf_overs_total{job="iwf",from="radio"}', values: '0+20x30'}
      - {series: 'iwf_overs_denied_total{job="iwf",from="radio"}', values: '0+1x30'}
      - {series: 'iwf_call_setup_seconds_bucket{job="iwf",le="1"}', values: '0+99x30'}
      - {series: 'iwf_call_setup_seconds_bucket{job="iwf",le="2"}', values: '0+100x30'}
      - {series: 'iwf_call_setup_seconds_bucket{job="iwf",le="+Inf"}', values: '0+100x30'}
      - {series: 'iwf_talk_access_seconds_bucket{job="iwf",from="radio",le="2"}', values: '0+99x30'}
      - {series: 'iwf_talk_access_seconds_bucket{job="iwf",from="radio",le="5"}', values: '0+100x30'}
      - {series: 'iwf_talk_access_seconds_bucket{job="iwf",from="radio",le="+Inf"}', values: '0+100x30'}
      - {series: 'iwf_stuck_radios_total{job="iwf"}', values: '1x30'}
      - {series: 'iwf_link_dropped_packets_total{job="iwf",link="fire"}', values: '0+5x30'}
      - {series: 'iwf_calls{job="iwf"}', values: '10x30'}
      - {series: 'iwf_max_calls{job="iwf"}', values: '250x30'}
      - {series: 'process_open_fds{job="iwf"}', values: '40x30'}
      - {series: 'process_max_fds{job="iwf"}', values: '1024x30'}
      - {series: 'iwf_load_ratio{job="iwf"}', values: '0.1x20 0.9 0.1x8'}
      - {series: 'iwf_max_load_ratio{job="iwf"}', values: '0.85x30'}
      - {series: 'iwf_overloaded{job="iwf"}', values: '0x30'}
      - {series: 'iwf_overloads_total{job="iwf"}', values: '2x30'}
      - {series: 'iwf_last_reload_successful{job="iwf"}', values: '1 0 0 1x27'}
      - {series: 'process_start_time_seconds{job="iwf"}', values: '100x30'}
      - {series: 'iwf_talkgroups{job="iwf",state="emergency"}', values: '0x30'}
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertstate="firing"}[30m])
        eval_time: 30m
        exp_samples: []

  - name: each rule fires on its own trouble
    interval: 1m
    input_series:
      - {series: 'up{job="iwf"}', values: '0x30'}
      - {series: 'iwf_alerts{job="iwf",state="pending"}', values: '1x30'}
      - {series: 'iwf_link_up{job="iwf",link="fire"}', values: '0x30'}
      - {series: 'iwf_system_up{job="iwf",system="county"}', values: '0x30'}
      - {series: 'iwf_store_up{job="iwf"}', values: '0x30'}
      - {series: 'iwf_priority_refused_total{job="iwf"}', values: '0+1x30'}
      - {series: 'iwf_priority_state_server_up{job="iwf"}', values: '0x30'}
      - {series: 'iwf_talkgroups_unaffiliated{job="iwf"}', values: '2x30'}
      - {series: 'iwf_calls_failed_total{job="iwf"}', values: '0+1x30'}
      - {series: 'iwf_speech_dropped_seconds_total{job="iwf",from="radio"}', values: '0+1x30'}
      - {series: 'iwf_overs_total{job="iwf",from="radio"}', values: '0+2x30'}
      - {series: 'iwf_overs_denied_total{job="iwf",from="radio"}', values: '0+1x30'}
      - {series: 'iwf_call_setup_seconds_bucket{job="iwf",le="1"}', values: '0+80x30'}
      - {series: 'iwf_call_setup_seconds_bucket{job="iwf",le="2"}', values: '0+100x30'}
      - {series: 'iwf_call_setup_seconds_bucket{job="iwf",le="+Inf"}', values: '0+100x30'}
      - {series: 'iwf_talk_access_seconds_bucket{job="iwf",from="radio",le="2"}', values: '0+80x30'}
      - {series: 'iwf_talk_access_seconds_bucket{job="iwf",from="radio",le="5"}', values: '0+100x30'}
      - {series: 'iwf_talk_access_seconds_bucket{job="iwf",from="radio",le="+Inf"}', values: '0+100x30'}
      - {series: 'iwf_stuck_radios_total{job="iwf"}', values: '0+1x30'}
      - {series: 'iwf_link_dropped_packets_total{job="iwf",link="fire"}', values: '0+600x30'}
      - {series: 'iwf_calls{job="iwf"}', values: '240x30'}
      - {series: 'iwf_max_calls{job="iwf"}', values: '250x30'}
      - {series: 'process_open_fds{job="iwf"}', values: '1000x30'}
      - {series: 'process_max_fds{job="iwf"}', values: '1024x30'}
      - {series: 'iwf_load_ratio{job="iwf"}', values: '0.8x30'}
      - {series: 'iwf_max_load_ratio{job="iwf"}', values: '0.85x30'}
      - {series: 'iwf_overloaded{job="iwf"}', values: '0x30'}
      - {series: 'iwf_overloads_total{job="iwf"}', values: '0+1x30'}
      - {series: 'iwf_last_reload_successful{job="iwf"}', values: '0x30'}
      - {series: 'process_start_time_seconds{job="iwf"}', values: '100x20 1300x9'}
      - {series: 'iwf_talkgroups{job="iwf",state="emergency"}', values: '1x30'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="IwfUnreachable"}', value: 1}
          - {labels: '{alertname="IwfAlertUndelivered"}', value: 1}
          - {labels: '{alertname="IwfLinkDown"}', value: 1}
          - {labels: '{alertname="IwfSystemDown"}', value: 1}
          - {labels: '{alertname="IwfStoreFailing"}', value: 1}
          - {labels: '{alertname="IwfPriorityRefused"}', value: 1}
          - {labels: '{alertname="IwfStateServerDown"}', value: 1}
          - {labels: '{alertname="IwfUnaffiliated"}', value: 1}
          - {labels: '{alertname="IwfCallsFailing"}', value: 1}
          - {labels: '{alertname="IwfSpeechDropped"}', value: 1}
          - {labels: '{alertname="IwfOversDenied"}', value: 1}
          - {labels: '{alertname="IwfSlowCallSetup"}', value: 1}
          - {labels: '{alertname="IwfSlowAccess"}', value: 1}
          - {labels: '{alertname="IwfRadioStuck"}', value: 1}
          - {labels: '{alertname="IwfPacketsDropped"}', value: 1}
          - {labels: '{alertname="IwfNearCallLimit"}', value: 1}
          - {labels: '{alertname="IwfNearDescriptorLimit"}', value: 1}
          - {labels: '{alertname="IwfBusy"}', value: 1}
          - {labels: '{alertname="IwfOverloaded"}', value: 1}
          - {labels: '{alertname="IwfReloadRejected"}', value: 1}
          - {labels: '{alertname="IwfRestarted"}', value: 1}
          - {labels: '{alertname="IwfEmergency"}', value: 1}
    alert_rule_test:
      - alertname: IwfLinkDown
        eval_time: 1m
        exp_alerts:
          - exp_labels: {job: iwf, link: fire, severity: critical}
            exp_annotations:
              summary: Link fire is down. See link.down in the log.
