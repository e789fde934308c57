from laplan import released

released.install()
