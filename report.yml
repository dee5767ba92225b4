title: Snake River salmon, recomputed
subtitle: The PATH and CRI analyses of extinction risk and dam breaching, rebuilt from the numbers that they printed
authors: The redd project
language: en-GB
bibliography: references.bib
footer: Our results are computed when the report is built, and on screen you can select one to see where it comes from. The papers' own figures are quoted.
chapters:
  - index.md
  - part: The Cumulative Risk Initiative
    chapters:
      - cri/counts.md
      - cri/density-dependence.md
      - cri/extinction-risk.md
      - cri/counting-error.md
      - cri/life-cycle.md
      - cri/spring-summer-actions.md
      - cri/fall-chinook-and-steelhead.md
      - cri/limits.md
  - part: The Plan for Analyzing and Testing Hypotheses
    chapters:
      - path/fall-chinook.md
      - path/decision.md
      - path/delta.md
      - path/alpha.md
      - path/aggregate.md
  - synthesis.md
  - doubts.md
appendices:
  - printed-values.md
  - finding-list.md
  - glossary.md
