% Runs a case, and writes each of its tables as doubles: the number of rows, and then the rows.
% The arguments are MATPOWER's lib folder and the case.
warning('off', 'all');
[folder, name] = fileparts(argv(){2});
addpath(argv(){1});
cd(folder);
if nargout(name) > 1
  [found.baseMVA, found.bus, found.gen, found.branch, ~, found.gencost] = feval(name);
else
  found = feval(name);
end
for field = {'baseMVA', 'bus', 'gen', 'branch', 'gencost'}
  if isfield(found, field{1})
    fwrite(stdout, [rows(found.(field{1})); vec(found.(field{1}).')], 'double');
  end
end
