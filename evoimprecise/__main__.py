from evoimprecise.cli import main

main()
