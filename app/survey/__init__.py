"""What a study is, and which page comes next. Pure: no web, no database."""
