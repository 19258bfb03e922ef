# The structure is the instrument's; the wording is Qalibrate's own stand-in.
id: cs-base
name: CS-Base
stand_in: true
level_names:
  - No health difficulties
  - Mild health difficulties
  - Serious health difficulties
  - The worst health difficulties
dimensions:
  - id: MOB
    name: Getting around
    levels:
      - Getting around is easy
      - Getting around is a little hard
      - Getting around is very hard
      - Getting around is impossible
  - id: VIS
    name: Seeing
    levels:
      - Seeing is easy
      - Seeing is a little hard
      - Seeing is very hard
      - Seeing is impossible
  - id: HEA
    name: Listening
    levels:
      - Following sounds is easy
      - Following sounds is a little hard
      - Following sounds is very hard
      - Following sounds is impossible
  - id: COG
    name: Thinking
    levels:
      - Thinking clearly is easy
      - Thinking clearly is a little hard
      - Thinking clearly is very hard
      - Thinking clearly is impossible
  - id: MOO
    name: Spirits
    levels:
      - In good spirits
      - A little low
      - Very low
      - Unbearably low
  - id: ANX
    name: Nerves
    levels:
      - At ease
      - A little tense
      - Very tense
      - Unbearably tense
  - id: PAI
    name: Aches and pains
    levels:
      - Nothing hurts
      - Mild aches
      - Strong pain
      - Unbearable pain
  - id: FAT
    name: Energy
    levels:
      - Full of energy
      - A little weary
      - Very weary
      - Utterly drained
  - id: SOC
    name: Company
    levels:
      - Mixing with people is easy
      - Mixing with people is a little hard
      - Mixing with people is very hard
      - Mixing with people is impossible
  - id: DAI
    name: Daily tasks
    levels:
      - Daily tasks are easy
      - Daily tasks are a little hard
      - Daily tasks are very hard
      - Daily tasks are impossible
  - id: SEL
    name: Self-belief
    levels:
      - Full of self-belief
      - Self-belief wavers
      - Little self-belief
      - Self-belief is gone
  - id: IND
    name: Managing alone
    levels:
      - Managing alone is easy
      - Managing alone is a little hard
      - Managing alone is very hard
      - Managing alone is impossible
