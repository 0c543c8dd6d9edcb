* The cheapest 100 kg of feed with enough protein and fat, and not too much fibre. The numbers are made up.
NAME          FEED
ROWS
 N  cost
 E  weight
 G  protein
 G  fat
 L  fibre
COLUMNS
    maize     cost      0.21           weight    1
    maize     protein   0.09           fat       0.04
    maize     fibre     0.02
    soy       cost      0.46           weight    1
    soy       protein   0.44           fat       0.02
    soy       fibre     0.06
    bran      cost      0.14           weight    1
    bran      protein   0.16           fat       0.04
    bran      fibre     0.11
    fishmeal  cost      1.30           weight    1
    fishmeal  protein   0.62           fat       0.09
RHS
    need      weight    100            protein   20
    need      fat       3.6            fibre     5
BOUNDS
 UP stock     fishmeal  5
ENDATA
