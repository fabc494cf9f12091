from parsemine.cli.main import main

main()
