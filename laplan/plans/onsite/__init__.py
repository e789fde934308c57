"""Out on the railway: how the switches stand, the test sheet, and answers for use offline."""
