# The structure is the instrument's; the wording is Qalibrate's own stand-in.
id: eq-5d-y-5l
name: EQ-5D-Y-5L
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
    name: Getting ready
    levels:
      - Getting ready is easy
      - Getting ready is a little hard
      - Getting ready is fairly hard
      - Getting ready is very hard
      - Getting ready is impossible
  - id: UA
    name: Everyday life
    levels:
      - Joining in is easy
      - Joining in is a little hard
      - Joining in is fairly hard
      - Joining in is very hard
      - Joining in is impossible
  - id: PD
    name: Aches and pains
    levels:
      - Nothing hurts
      - Mild aches
      - Nagging pain
      - Strong pain
      - Unbearable pain
  - id: AD
    name: Feelings
    levels:
      - Cheerful and calm
      - A little upset
      - Fairly upset
      - Very upset
      - Unbearably upset
