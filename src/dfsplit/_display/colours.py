"""The colours of plots and pages."""

#: After Okabe and Ito, "Color Universal Design". It stays distinct under colour blindness.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a7a20")
BLUE, ORANGE, GREEN = PALETTE[:3]
GREY, ALERT = "#8c8c8c", "#d55e00"
