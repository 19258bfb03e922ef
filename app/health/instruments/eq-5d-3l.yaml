# The structure is the instrument's; the wording is Qalibrate's own stand-in.
id: eq-5d-3l
name: EQ-5D-3L
stand_in: true
level_names:
  - No health difficulties
  - Medium health difficulties
  - The worst health difficulties
dimensions:
  - id: MO
    name: Getting around
    levels:
      - Getting around is easy
      - Getting around is fairly hard
      - Getting around is impossible
  - id: SC
    name: Personal care
    levels:
      - Personal care is easy
      - Personal care is fairly hard
      - Personal care is impossible
  - id: UA
    name: Daily tasks
    levels:
      - Daily tasks are easy
      - Daily tasks are fairly hard
      - Daily tasks are impossible
  - id: PD
    name: Aches and pains
    levels:
      - Nothing hurts
      - Nagging pain
      - Unbearable pain
  - id: AD
    name: Mood
    levels:
      - Calm and content
      - Fairly low or tense
      - Unbearably low or tense
