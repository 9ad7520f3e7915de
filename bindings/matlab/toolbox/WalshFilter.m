function myfilt = WalshFilter(Rs, Rn)
%WALSHFILTER Walsh's weights for one pixel (GrappaNoise).
%   myfilt = WalshFilter(Rs, Rn) is the dominant left singular vector of Rn \ Rs, for the
%   signal and noise covariances Rs and Rn.
require_arguments(nargin, 2, 'WalshFilter');
myfilt = engine('WalshFilter', 'Rs', Rs, 'Rn', Rn);
end
