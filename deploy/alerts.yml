# Prometheus alert rules. They assume that every gateway and worker is scraped under the job "jumpseat".
groups:
  - name: jumpseat
    rules:
      - alert: JumpseatDown
        expr: absent(up{job="jumpseat"} == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No Jumpseat process answers.

      - alert: JumpseatPartDown
        expr: jumpseat_part_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot use {{ $labels.part }}. Its /ready says why."

      - alert: JumpseatNoWorker
        expr: max(jumpseat_workers) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No worker is alive. Requests are accepted, and wait.

      - alert: JumpseatModelUnavailable
        expr: max(jumpseat_model_available) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No worker can reach the model. /health says why.

      - alert: JumpseatQueueStuck
        expr: max by (lane) (min_over_time(jumpseat_queue_depth{lane=~"instant|short"}[5m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.lane }} queue has not been empty for ten minutes. Add workers."

      - alert: JumpseatRunsFailing
        expr: |
          sum(increase(jumpseat_runs_total{status=~"failed|degraded"}[15m]))
            / (sum(increase(jumpseat_runs_total[15m])) >= 20) > 0.25
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of runs fail or fall back."

      - alert: JumpseatRuntimeRestarting
        expr: increase(jumpseat_runtime_restarts_total[15m]) > 3
        labels: { severity: warning }
        annotations:
          summary: "The Copilot runtime on {{ $labels.instance }} keeps dying. Check the worker's memory."

      - alert: JumpseatRunSetAside
        expr: max(jumpseat_set_aside_runs) > max(jumpseat_set_aside_runs offset 1h)
        labels: { severity: warning }
        annotations:
          summary: A request kept killing its worker and was set aside.
