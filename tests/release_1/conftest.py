collect_ignore_glob = ["*.proof"]  # the tests here check them, with their options
