# OPUF, composite time trade-off and pairs in the same people, in each of the six orders in turn.
slug: compared
title: Three ways to value health
instrument: eq-5d-5l
allocation: {count: usable}
eligibility:
  - {question: age, at_least: 18}
quality:
  - {type: bot_check, not_checked: keep}
  # The protocol flags interviews by these four, and leaves nobody out for them.
  - {type: tto_lead_time, action: note}
  - {type: tto_example_time, action: note}
  - {type: tto_task_time, action: note}
  - {type: tto_worst_state, action: note}
  - {type: opuf_speed, action: note}
  - {type: validation_misses, action: note}
  - {type: speed, action: note}
steps:
  - type: consent
    text: |
      Health services have to weigh living longer against living better. To do that well, they
      need to know what people think. We would like your view.

      - It takes **about 40 minutes**. There are no right or wrong answers.
      - You will judge imagined health problems in three ways, and compare some with being dead.
      - We do not ask for your name. Your answers are used for research.
      - Each page is saved as you go. You can stop at any time.
  - type: questions
    id: about_you
    title: First, a little about you
    questions:
      - {type: number, id: age, text: "How old were you on your last birthday?", unit: years, minimum: 16, maximum: 120}
      - type: single
        id: gender
        text: What is your gender?
        prefer_not_to_say: true
        options:
          - {value: female, label: Woman}
          - {value: male, label: Man}
          - {value: non_binary, label: Non-binary or another term}
      - type: single
        id: education
        text: What is the highest level of education that you finished?
        prefer_not_to_say: true
        options:
          - {value: some_school, label: Less than secondary school}
          - {value: school, label: Secondary school}
          - {value: more, label: More than secondary school}
      - type: multiple
        id: poor_health_experience
        text: Have you had experience of serious illness?
        prefer_not_to_say: true
        exclusive: [none]
        options:
          - {value: own, label: I have been seriously ill myself}
          - {value: family, label: Someone close to me has}
          - {value: carer, label: I have cared for someone who was}
          - {value: none, label: None of these}
  - type: own_health
  - type: own_vas
  - {type: level_rating, random_group: A}
  - {type: dimension_ranking, random_group: A}
  - {type: swing_weights, random_group: A}
  - {type: validation, vary_sides: true, random_group: A}
  - {type: position_of_dead, by_value: true, vary_sides: true, random_group: A}
  - {type: tto, mode: self, random_group: B}
  - {type: pairs, vary_sides: true, random_group: C}
