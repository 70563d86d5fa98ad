function mpc = valley
% A made-up grid. A dam (bus 1) and a small turbine (bus 5) feed a city (2), a port (3) and the hills (4).
mpc.version = '2';
mpc.baseMVA = 100;

% bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
    1  3   0  0  0  0  1  1  0  110  1  1.1  0.9;
    2  1  90  0  0  0  1  1  0  110  1  1.1  0.9;
    3  1  30  0  0  0  1  1  0  110  1  1.1  0.9;
    4  1  10  0  0  0  1  1  0  110  1  1.1  0.9;
    5  2   0  0  0  0  1  1  0  110  1  1.1  0.9;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
    1  110  0  50  -50  1  100  1  150  0;
    5   20  0  10  -10  1  100  1   20  0;
];

% fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
    1  2  0.01  0.1  0  100  0  0  0  0  1  -360  360;
    1  2  0.01  0.2  0   40  0  0  0  0  1  -360  360;
    1  3  0.01  0.1  0   60  0  0  0  0  1  -360  360;
    2  3  0.01  0.1  0   15  0  0  0  0  1  -360  360;
    2  4  0.01  0.1  0   30  0  0  0  0  1  -360  360;
    3  5  0.01  0.1  0   30  0  0  0  0  1  -360  360;
];
