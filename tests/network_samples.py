"""Made-up networks in the formats of SNDlib, TNTP, EPANET and MATPOWER."""

SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  origin = made up (by us)
)
NODES (
  Köln ( 6.96 50.94 )
  B ( 7.10 50.73 )
  C
)
LINKS (
  L1 ( Köln B ) 40.00 0.00 0.00 0.00 ( )  # a remark
  L2 ( B C ) 0.00 0.00 0.00 0.00 ( 10.00 1.00 80.00 3.00 )
)
DEMANDS (
  D1 ( Köln C ) 1 2.50 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 L2 )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="geographical">
<node id="Köln"><coordinates><x>6.96</x><y>50.94</y></coordinates></node><node id="B"/><node id="C"/>
</nodes><links>
<link id="L1"><source>Köln</source><target>B</target>
<preInstalledModule><capacity>40.0</capacity></preInstalledModule></link>
<link id="L2"><source>B</source><target>C</target>
<additionalModules><addModule><capacity>10.0</capacity></addModule></additionalModules></link>
</links></networkStructure><demands>
<demand id="D1"><source>Köln</source><target>C</target><demandValue>2.5</demandValue></demand>
</demands></network>
"""

TNTP_NET = """<NUMBER OF ZONES> 3
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 5
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\t;
\t1\t2\t200\t1\t;
\t2\t3\t100\t1\t;
\t4\t3\t20\t1\t;
\t1\t4\t70\t1\t;
\t4\t2\t50\t1;
"""

TNTP_TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 530.0
<END OF METADATA>

Origin \t1
    1 : 0.0;    2 : 30.0;
    3 : 500.0;
"""

TNTP_NODES = "Node\tX\tY\t;\n1\t-96.7\t43.5\t;\n2\t-96.6\t43.5\t;\n3\t-96.5\t43.5\t;\n4\t-96.6\t43.6\t;\n"

TOWN_INP = """[JUNCTIONS]
10 0 4
2 0 6
3 0 1
4 0 0
[RESERVOIRS]
R 40
[PIPES]
main R 10 10 500 130
spur 10 2 10 500 130
lane 2 3 10 500 130
stub 3 4 10 500 130
[OPTIONS]
Units LPS
[END]
"""

FEEDER_M = """function mpc = f
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 12.66 1 1 1; 2 1 0.1 0 0 0 1 1 0 12.66 1 1.1 0.9];
mpc.gen = [1 0 0 10 -10 1 100 1 10 0];
mpc.branch = [1 2 0.01 0.01 0 0 0 0 0 0 1];
"""
