# The structure is the instrument's; the wording is Qalibrate's own stand-in.
id: eq-5d-y-3l
name: EQ-5D-Y-3L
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
    name: Getting ready
    levels:
      - Getting ready is easy
      - Getting ready is fairly hard
      - Getting ready is impossible
  - id: UA
    name: Everyday life
    levels:
      - Joining in is easy
      - Joining in is fairly hard
      - Joining in is impossible
  - id: PD
    name: Aches and pains
    levels:
      - Nothing hurts
      - Nagging pain
      - Unbearable pain
  - id: AD
    name: Feelings
    levels:
      - Cheerful and calm
      - Fairly upset
      - Unbearably upset
