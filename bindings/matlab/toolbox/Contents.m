% GrappaNoise's functions for scripts that were written for kSpaceNoiseEstimationGRAPPA.
%
% Noise
%   NoiseGRAPPA_KSpace         - Exact noise maps.
%   NoiseGRAPPA_XSpace         - The image-space approximation.
%   CXfromK                    - The pseudo-covariance of zero-filled images.
%   GammaCov, CCov, myCrossCov - Covariances of observations.
%   Remove_B0Drift             - Remove the phase drift of repeated scans.
%
% Reconstruction
%   recongrappa_multik         - GRAPPA.
%   Grappa_CircConv            - GRAPPA as a circular convolution.
%   coilCombine_SingleSlice    - Adaptive coil combination.
%   WalshFilter                - The weights of one pixel.
%   x2k, k2x                   - Between images and k-space.
%   sensitivity_map            - Simulated coils.
%
% Helpers
%   vec, cgsolv, circconv2d, ajusta_coef, coef_conv, coef_x
