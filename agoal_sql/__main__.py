from agoal_sql._cli.main import run

run()
