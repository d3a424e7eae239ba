\ Two plants serve three towns. A lane to Leeds costs 50 if it is used at all.
Minimize
 cost: 4 north_leeds + 6 north_york + 7 south_leeds + 5 south_york + 3.5 south_hull
       + 50 use_north_leeds + 50 use_south_leeds
Subject To
 north: north_leeds + north_york <= 30
 south: south_leeds + south_york + south_hull <= 45
 leeds: north_leeds + south_leeds >= 20
 york:  north_york + south_york >= 25
 hull:  south_hull >= 15
 open_north_leeds: north_leeds - 20 use_north_leeds <= 0
 open_south_leeds: south_leeds - 20 use_south_leeds <= 0
Bounds
 south_york <= 20
Binary
 use_north_leeds use_south_leeds
End
