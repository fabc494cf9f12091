groups:
  - name: parsemine
    rules:
      - alert: ParsemineBuildStopped
        expr: parsemine_gate_stopped == 1
        for: 30m
        annotations:
          summary: "The gate stopped the last build of {{ $labels.parser }} on {{ $labels.corpus }}"
      # The gate passes again one build later, while the sentences still fail.
      - alert: ParsemineFaultStaysOpen
        expr: parsemine_fault_size{marked!="ignored"} >= 50
        for: 1d
        annotations:
          summary: "{{ $labels.parser }}: {{ $labels.label }} has broken {{ $value }} {{ $labels.unit }} for a day"
          description: "Its page is /faults/{{ $labels.fault }}"
      - alert: ParsemineNotScraped
        expr: up{job="parsemine-team"} == 0
        for: 15m
        annotations:
          summary: "The service is down, or its token has expired"
