from tdmckp_core.cli import main

main()
