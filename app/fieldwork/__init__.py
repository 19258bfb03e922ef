"""Running a study: enrolment, saving answers, accounts."""
