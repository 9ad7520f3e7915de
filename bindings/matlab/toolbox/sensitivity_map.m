function maps = sensitivity_map(Size, L)
%SENSITIVITY_MAP Simulated real coil sensitivities (GrappaNoise).
%   maps = sensitivity_map([rows, columns], L), for an even number of coils L.
require_arguments(nargin, 2, 'sensitivity_map');
maps = engine('sensitivity_map', 'The size', Size, 'L', L);
end
