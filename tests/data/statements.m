function net = statements
%STATEMENTS  Every construct that the reader evaluates. GNU Octave must find the same tables.
define_constants;
[~, ~, ~, NO] = idx_bus;
kv = 12.66; on = true;
net.version = '2';
net.baseMVA = 50/3;
%{
net.baseMVA = 1;
%}
net.bus = [
	10, 3, 0, 0, 0, 0, 1, 1, 0, kv, 1, 1.1, .9
	7  1 100 - 10  60 -2  +0 1 1 0 135/sqrt(3) 1 1 + 0.1 (1 - 0.1);   % a comment; with [ signs '
	25 1 2^-1^2*400 -2^2 0 0 ... the row goes on
	   1 1 0 kv 1 1.1 0.9;
	99 NO 1e1 1E-1 0 0 1 1 0 kv 1 Inf -Inf];
net.gen = [10 0 0 Inf -Inf 1 100 1 10 0];
net.gen(end + 1, :) = [25 1 2 3 -3 1 100 1 5 0]';
net.gen = [net.gen zeros(size(net.gen, 1), 11)];
net.branch = [[10 7; 7 25; 25 10] [0.5 0.25; 0.75 0.5; 1 1] zeros(3, 6) ones(3, 1) [-360 360] .* ones(3, 2)];
net.bus_name = {'a % ]'; 'O''Neil }'; "x"; 'y'};
unused = regexprep('a', 'b', 'c');
Vbase = net.bus(1, BASE_KV) * 1e3;
net.branch(:, [BR_R BR_X]) = net.branch(:, [BR_R, BR_X]) / (Vbase^2 / (net.baseMVA * 1e6));
net.bus(:, PD:QD) = net.bus(:, PD:QD) ./ 1e3;
pf = 0.85;
net.bus(2:2:end, QD) = net.bus(2:2:end, PD) * sin(acos(pf));
if ~on
	for k = 1:3, net.bus(k, PD) = 0; end
elseif pf > 0.8 && numel(net.gen) == 42
	k = find(isinf(net.gen(:, QMIN)) & ...
	         isinf(net.gen(:, QMAX)));
	net.gen(k, QMAX) = max(sum(net.bus(:, QD)), 2);
	if isempty(k), return; else net.gen(k(end), QMIN) = -2./pf; end
else
	net.baseMVA = 0;
end
net.bus(net.bus(:, BUS_TYPE) ~= REF, VMAX) = 1.05;
net.branch(3, :) = [];
net.gencost = [POLYNOMIAL 0 0 2 20 0; 2 0 0 2 abs(-30) round(pi)];
end
