# The steps and demographic items of Schneider et al., in Qalibrate's own words.
slug: opuf-demo
title: What matters most in health?
instrument: eq-5d-5l
allocation: {count: usable}
steps:
  - type: consent
    text: |
      Health services have to choose between treatments. To choose well, they need to know
      how much different health problems matter to people. We would like your view.

      - It takes **about 10 minutes**. There are no right or wrong answers.
      - You will imagine health problems, and compare some of them with being dead.
      - We do not ask for your name. Your answers are used for research.
      - Each page is saved as you go. You can stop at any time.
  - type: own_health
  - type: own_vas
  - type: level_rating
  - type: dimension_ranking
  - type: swing_weights
  - type: validation
    vary_sides: true
  - type: position_of_dead
    by_value: true
    vary_sides: true
  - type: questions
    id: about_you
    title: About you
    text: These last questions help us to see how views differ between groups of people.
    questions:
      - {type: number, id: age, text: "How old are you?", unit: years, minimum: 16, maximum: 120, prefer_not_to_say: true}
      - type: single
        id: sex
        text: What is your sex?
        prefer_not_to_say: true
        options:
          - {value: female, label: Female}
          - {value: male, label: Male}
          - {value: other, label: Other}
      - type: single
        id: partnership
        text: Which of these describes you best?
        prefer_not_to_say: true
        options:
          - {value: single, label: Single}
          - {value: partnered, label: Married or with a partner}
          - {value: separated, label: Separated or divorced}
          - {value: widowed, label: Widowed}
      - type: single
        id: children
        text: Do you have children?
        prefer_not_to_say: true
        options:
          - {value: "yes", label: "Yes"}
          - {value: "no", label: "No"}
      - type: number
        id: children_count
        text: How many children do you have?
        minimum: 1
        maximum: 20
        prefer_not_to_say: true
        show_if: {question: children, any_of: ["yes"]}
      - {type: text, id: nationality, text: "What is your nationality?", max_length: 100, prefer_not_to_say: true}
  - type: questions
    id: work_and_education
    title: Education and work
    questions:
      - type: single
        id: education
        text: What is the highest level of education that you finished?
        prefer_not_to_say: true
        options:
          - {value: primary, label: Primary school or none}
          - {value: secondary, label: Secondary school}
          - {value: vocational, label: College or vocational training}
          - {value: degree, label: A university degree}
          - {value: postgraduate, label: A postgraduate degree}
      - type: single
        id: work
        text: What is your main activity?
        prefer_not_to_say: true
        options:
          - {value: employed, label: Employed or self-employed}
          - {value: student, label: Studying}
          - {value: home, label: Looking after home or family}
          - {value: unemployed, label: Looking for work}
          - {value: unable, label: Not working because of my health}
          - {value: retired, label: Retired}
      - type: single
        id: income
        text: What is your household's yearly income before tax?
        prefer_not_to_say: true
        options:
          - {value: under_20k, label: "Under £20,000"}
          - {value: 20k_to_40k, label: "£20,000 to £39,999"}
          - {value: 40k_to_60k, label: "£40,000 to £59,999"}
          - {value: 60k_or_more, label: "£60,000 or more"}
  - type: questions
    id: beliefs_and_experience
    title: Beliefs and experience
    questions:
      - type: likert
        id: religion_importance
        text: How important is religion, spirituality or faith in your life?
        points: [Not at all, A little, Somewhat, Very, Extremely]
        prefer_not_to_say: true
      - type: single
        id: religious_activity
        text: How often do you take part in religious activities?
        prefer_not_to_say: true
        options:
          - {value: never, label: Never}
          - {value: yearly, label: A few times a year}
          - {value: monthly, label: About once a month}
          - {value: weekly, label: Every week or more often}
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
quality:
  - {type: opuf_speed, action: note}
  - {type: validation_misses, action: note}
ending:
  reference_set: eq-5d-5l/england
