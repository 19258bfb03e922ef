"""The web app: participant, researcher and admin routers."""
