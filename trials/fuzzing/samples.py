"""Small valid files, from which the fuzzer starts."""

SOLOMON = b"""tiny
VEHICLE
NUMBER CAPACITY
3 30
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 200 0
1 3 0 10 0 5 10
2 3 4.5 10 0 20 10
"""

VRPLIB = b"""TYPE : CVRPTW
DIMENSION : 2
CAPACITY : 9
VEHICLES : 2
SERVICE_TIME : 1
SCALE : 10
EDGE_WEIGHT_TYPE : FLOOR_2D
NODE_COORD_SECTION
1 0 0
2 3 4
DEMAND_SECTION
1 0
2 5
TIME_WINDOW_SECTION
1 0 99
2 1 50
DEPOT_SECTION
1
-1
EOF
"""

PAIRED = [
    b"2 9 1\n0 0 0 0 0 99 0 0 0\n1 3 0 5 0 50 1 0 2\n2 3 4 -5 0 60 1 1 0\n",
    b"NAME: a\nSIZE: 3\nCAPACITY: 9\nNODES\n0 41 2 0 0 99 0 0 0\n1 41.1 2 5 0 50 1 0 2\n"
    b"2 41.2 2 -5 0 60 1 1 0\nEDGES\n0 1 2\n1 0 1\n2 1 0\nEOF\n",
]

VROOM = [
    b'{"vehicles": [{"id": 1, "start_index": 0, "capacity": [4], "type": "a", "skills": [1], '
    b'"time_window": [0, 900], "costs": {"fixed": 5}, "steps": [{"type": "job", "id": 7}], '
    b'"breaks": [{"id": 1, "service": 60, "time_windows": [[0, 99]], "max_load": [2]}]}], '
    b'"jobs": [{"id": 7, "location_index": 1, "pickup": [1], "service_per_type": {"a": 9}}], '
    b'"matrices": {"car": {"durations": [[0, 60], [70, 0]], "costs": [[0, 1], [2, 0]]}}}',
    b'{"vehicles": [{"id": 1, "end": [13, 52], "speed_factor": 0.8, "max_tasks": 2}], '
    b'"shipments": [{"priority": 3, "pickup": {"id": 1, "location": [13.1, 52], "setup": 30}, '
    b'"delivery": {"id": 1, "location": [13, 52.1], "time_windows": [[0, 9], [20, 9000]]}}]}',
]

EXPLICIT = b"""DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: LOWER_ROW
EDGE_WEIGHT_SECTION
1
2 3.5
"""

TABLES = [
    b"id,x,y,demand,ready,due,service,capacity\ndepot,0,0,0,0,200,0,9\nA,3,0,1e1,0,5,10,\n",
    b"Monday\nStop;Lat;Lon;Weight (kg);Window;Service (min)\nDepot;52,2;5,9;;7:00-14:00;\n"
    b'"A; B";52,1;6,0;1.200,5;9am - 10:30 PM;1h 5min\n',
    b"name\tlat, lon\tfrom\tuntil\tdepot\nH\t52.1, 6.2\t2026-01-31 22:00\t2026-02-01T06:00Z\tx\n"
    b"A\t52.2, 6.1\t31/01/2026 23:00\t1.2.2026 01:00\t\n",
    b"id,x,y,type,pair,demand,pickup,window,release,setup\ndepot,0,0,,,,,,,\n"
    b"A,1,0,pickup,S,2,,8:00-9:00; 10:00-11:00,7:00,5\nB,2,0,delivery,S,2,,,,\nC,3,0,,,1,4,,,\n",
    "id,lat,lon,ready,due\ndepot,52°12'30\"N,5°57'E,0800,1700\nÄ,52.1,6,,9h30\n".encode(),
]

JSON = [
    b'{"depot": {"location": {"x": 0, "y": 0}, "time_window": [0, 99]}, "vehicles": '
    b'[{"capacity": [7]}], "jobs": [{"id": "A", "x": 3, "y": 4.0, "demand": [2]}]}',
    b'{"stops": [{"id": "A"}, {"id": "H"}], "depot": "H", "time_matrix": [[0, 1], [null, 0]]}',
    b'{"id": ["depot", "A"], "x": {"0": 0, "1": 3}, "y": [0, 4]}',
    b'{"columns": ["id", "x", "y"], "data": [["depot", 0, 0], ["A", 3, 4]]}',
    b'{"features": [{"geometry": {"coordinates": [13, 52]}, "properties": {"name": "depot"}}]}',
]

XML = b"""<instance><network><nodes><node id="5" type="1"><cx>1</cx><cy>1</cy></node>
<node id="9" type="0"><cx>0</cx><cy>0</cy></node></nodes>%b</network><fleet>
<vehicle_profile number="2"><departure_node>9</departure_node><capacity>7</capacity>
<max_travel_time>99</max_travel_time></vehicle_profile></fleet><requests><request node="5">
<tw><start>2</start><end>8</end></tw><quantity>3</quantity></request></requests></instance>"""
LINKS = b'<links><link tail="5" head="9"><length>2</length></link></links>'

SHEET = b"""<sheetData><row r="1"><c r="A1" t="str"><v>x</v></c><c r="B1" t="str"><v>y</v></c>
<c r="C1" t="str"><v>due</v></c></row><row r="2" hidden="1"><c r="A2"><v>0</v></c><c r="B2">
<f>1+1</f><v>2</v></c><c r="C2" s="1"><v>0.5</v></c></row><row r="3"><c r="A3"><v>3.5</v></c>
<c r="B3"><v>4</v></c></row></sheetData><mergeCells><mergeCell ref="C2:C3"/></mergeCells>"""

STOPS = "id,lat,lon\ndepot,52,13\nA,53,13\n"
MATRICES = [
    b",depot,A\ndepot,0,1:30\nA,2.5,-\n",
    b"0;1,5\n2;0\n",
    b"[[0, 1], [null, 0]]",
    b"Ways\nfrom,to,minutes\ndepot,A,1.5\nA,depot,2\n",
    b'{"depot": {"depot": 0, "A": 9999}, "A": {"depot": 2}}',
    b'{"code": "Ok", "durations": [[0, 60], [70.5, 0]], "distances": [[0, 9], [-0.1, 0]], '
    b'"sources": [{"location": [13, 52], "distance": 5}, {"location": [13, 53]}]}',
]

FLEET_STOPS = "id,type,lat,lon,weight,skills\nN,depot,52,13,,\nS,depot,51,13,,\nA,,53,13,4,cold\n"
FLEETS = [
    b"id,count,start,end,hours,weight,skills,fixed,max_shift\nVan,2,S,none,8-9 AM,9,cold,5,8h\n",
    b"driver;lat;lon;weight;cost per km;speed_factor;max km\nAnn;52,1;13;9 kg;0,5;80%;90\n",
    b"id,weight,break,break_window,reload,max_driving\nAnn,9,30 min,11:30-13:00,15,6h\n",
    b'[{"id": 1, "capacity": {"weight": 9}, "skills": ["cold", 2], "max_stops": 3}]',
]

PLANS = [
    b"Route #1: 0 1 0\nRoute 2 : \nCost 14\n",
    b'{"routes": [[1]], "ids": ["depot", "A"]}',
    b"vehicle,order,id\n1,0,depot\n1,1,'A\n",
    b"vehicle;order;id;type;arrival;start;departure;done\n1;0;depot;start;8:00;8:00;8:00;\n"
    b"1;1;A;;8:50;8:55;9:10;x\n1;;;break;9:10;9:10;9:40;\n1;2;depot;end;11:00;11:00;11:00;9:05\n",
]

COMMANDS = [
    b"-m seed=range(1,3) time_limit=1e1,2 pop2.overlap=9 dataset=R1",
    b"pop1.mix={EE_M:0.5,IEE_M:0.5} max_shift=7:30 speed=25mph columns.id='a' capacity=inf",
    b"workers=2 encoding=cp1250 depot=52,13 objective=distance rounding=nearest max_stops=4",
]
