from reltrack.cli import main

main()
