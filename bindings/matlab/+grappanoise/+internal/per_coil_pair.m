function description = per_coil_pair(data)
% The engine refuses too many coils; a misplaced axis must not exhaust memory first.
description = {'c16', min(size(data, ndims(data)), 1024) * [1, 1]};
end
