function CX = CXfromK(CK, Size, L, Lines)
%CXFROMK The pseudo-covariance of zero-filled coil images (GrappaNoise).
%   CX = CXfromK(CK, Size, L, Lines) is Size-by-Size-by-L-by-L, for samples on Lines
%   with the pseudo-covariance CK.
require_arguments(nargin, 4, 'CXfromK');
CX = engine('CXfromK', 'CK', CK, 'Size', Size, 'L', L, 'Lines', Lines);
end
