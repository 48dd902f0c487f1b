from tdmckp_core.cli.commands import main

main()
