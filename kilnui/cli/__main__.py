from kilnui.cli import main

raise SystemExit(main())
