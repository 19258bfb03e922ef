# The structure is the instrument's; the wording is Qalibrate's own stand-in.
id: eq-5d-5l
name: EQ-5D-5L
stand_in: true
level_names:
  - No health difficulties
  - Mild health difficulties
  - Medium health difficulties
  - Serious health difficulties
  - The worst health difficulties
dimensions:
  - id: MO
    name: Getting around
    levels:
      - Getting around is easy
      - Getting around is a little hard
      - Getting around is fairly hard
      - Getting around is very hard
      - Getting around is impossible
  - id: SC
    name: Personal care
    levels:
      - Personal care is easy
      - Personal care is a little hard
      - Personal care is fairly hard
      - Personal care is very hard
      - Personal care is impossible
  - id: UA
    name: Daily tasks
    levels:
      - Daily tasks are easy
      - Daily tasks are a little hard
      - Daily tasks are fairly hard
      - Daily tasks are very hard
      - Daily tasks are impossible
  - id: PD
    name: Aches and pains
    levels:
      - Nothing hurts
      - Mild aches
      - Nagging pain
      - Strong pain
      - Unbearable pain
  - id: AD
    name: Mood
    levels:
      - Calm and content
      - A little low or tense
      - Fairly low or tense
      - Very low or tense
      - Unbearably low or tense
