# Example rules for the people who keep the gateway running. Tune the thresholds to the site.
# Do not rely on them to tell dispatch of an emergency.
groups:
  - name: iwf
    rules:
      - alert: IwfUnreachable
        expr: up{job="iwf"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: The gateway does not answer. It is stopped, stuck or cut off.

      - alert: IwfAlertUndelivered
        expr: iwf_alerts{state=~"undelivered|pending|refused"} > 0
        for: 20s
        labels: {severity: critical}
        annotations:
          summary: An emergency alert is {{ $labels.state }}. Run iwf status, and tell dispatch.

      - alert: IwfLinkDown
        expr: iwf_link_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: Link {{ $labels.link }} is down. See link.down in the log.

      - alert: IwfSystemDown
        expr: iwf_system_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: MCPTT system {{ $labels.system }} is down, or we are not signed in.

      - alert: IwfStoreFailing
        expr: iwf_store_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: Alerts would not survive a restart. Check the disk that holds state-dir.

      - alert: IwfPriorityRefused
        expr: increase(iwf_priority_refused_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: An emergency or imminent peril request failed. See priority.refused in the log.

      - alert: IwfOverloaded
        expr: iwf_overloaded == 1 or increase(iwf_overloads_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: Normal calls are refused for the load. See gateway.overloaded in the log.

      - alert: IwfStateServerDown
        expr: iwf_priority_state_server_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Alerts are not being shared with the priority state server.

      - alert: IwfUnaffiliated
        expr: iwf_talkgroups_unaffiliated > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Some talkgroups are not affiliated, and will get no calls.

      - alert: IwfCallsFailing
        expr: increase(iwf_calls_failed_total[10m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: Calls are failing. See call.failed in the log.

      - alert: IwfSpeechDropped
        expr: increase(iwf_speech_dropped_seconds_total[10m]) > 1
        labels: {severity: warning}
        annotations:
          summary: Speech from the {{ $labels.from }} side was dropped. See talk.dropped in the log.

      - alert: IwfOversDenied
        expr: increase(iwf_overs_denied_total[10m]) > 5
          and rate(iwf_overs_denied_total[10m]) > 0.2 * rate(iwf_overs_total[10m])
        labels: {severity: warning}
        annotations:
          summary: Many overs from the {{ $labels.from }} side are denied. See talk.denied in the log.

      - alert: IwfSlowCallSetup
        expr: histogram_quantile(0.95, rate(iwf_call_setup_seconds_bucket[15m])) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: More than one call in twenty takes over a second to set up.

      - alert: IwfSlowAccess
        expr: histogram_quantile(0.95, rate(iwf_talk_access_seconds_bucket{from="radio"}[15m])) > 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: More than one over in twenty from the radios waits over two seconds.

      - alert: IwfRadioStuck
        expr: increase(iwf_stuck_radios_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: A radio was keyed past the talk limit. See link.stuck in the log.

      - alert: IwfPacketsDropped
        expr: rate(iwf_link_dropped_packets_total[5m]) > 1 or rate(iwf_mcptt_dropped_packets_total[5m]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Bad or foreign packets keep coming. See packet.dropped in the log.

      - alert: IwfNearCallLimit
        expr: iwf_calls > 0.8 * iwf_max_calls
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Call slots are nearly used up. Raise max-calls, or widen [media] ports.

      - alert: IwfNearDescriptorLimit
        expr: process_open_fds{job="iwf"} > 0.8 * process_max_fds
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: File descriptors are nearly used up.

      - alert: IwfBusy
        expr: avg_over_time(iwf_load_ratio[5m]) > 0.8 * iwf_max_load_ratio
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The load is near max-load, at which normal calls are refused.

      - alert: IwfReloadRejected
        expr: iwf_last_reload_successful == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The files on disk were refused, and a restart may fail. Run iwf check.

      - alert: IwfRestarted
        expr: changes(process_start_time_seconds{job="iwf"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: The gateway has restarted.

      - alert: IwfEmergency
        expr: iwf_talkgroups{state="emergency"} > 0
        labels: {severity: info}
        annotations:
          summary: A talkgroup is in emergency. Put off any maintenance.
