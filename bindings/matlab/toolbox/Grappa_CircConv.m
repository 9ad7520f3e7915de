function Krec = Grappa_CircConv(Ksub, N, kernel, R, L)
%GRAPPA_CIRCCONV GRAPPA as one circular convolution (GrappaNoise).
%   Krec = Grappa_CircConv(Ksub, N, kernel, R, L) is the zero-filled Ksub plus the first
%   R - 1 kernels of N applied at every line, acquired or not.
require_arguments(nargin, 5, 'Grappa_CircConv');
Krec = engine('Grappa_CircConv', 'Ksub', Ksub, 'N', stacked_weights(N), 'N', pattern_bytes(N), 'kernel', kernel, 'R', R, 'L', L);
end
