from agoal_sql._cli.main import main

main()
