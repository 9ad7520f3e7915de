function build()
%BUILD Compile the gateway for this MATLAB (R2018a or later) or Octave.
%   GRAPPANOISE.BUILD is needed once after unpacking. It uses a C compiler: see
%   "mex -setup C" in MATLAB; Octave needs mkoctfile (the package octave-dev).
folder = fullfile(fileparts(mfilename('fullpath')), '+internal');
sources = strcat('../../gateway/', {'gateway.c', 'functions.c', 'convert.c'});
flags = {'-R2018a', ['-DGN_RELEASE=' grappanoise.version()]};
if ismac
    beside = '-Wl,-rpath,@loader_path';
else
    beside = '-Wl,-rpath,\$ORIGIN';
end
if exist('OCTAVE_VERSION', 'builtin')
    if ~ispc
        flags{end + 1} = ['''' beside ''''];
    end
    % mkoctfile splits paths at spaces, so it runs inside the folder.
    [status, report] = system(sprintf('cd "%s" && "%s" --mex %s -L. -lgrappanoise -o gateway.%s 2>&1', ...
        folder, fullfile(matlabroot, 'bin', 'mkoctfile'), strjoin([flags, sources]), mexext));
    if status ~= 0
        error('grappanoise:build', 'The gateway did not compile. Is mkoctfile installed? %s', report);
    end
else
    if ~ispc
        flags = [flags, {'CFLAGS=$CFLAGS -std=c99', ['LDFLAGS=$LDFLAGS ' beside]}];
    end
    sources = fullfile(folder, sources);
    mex(flags{:}, sources{:}, ['-L' folder], '-lgrappanoise', '-outdir', folder, '-output', 'gateway');
end
rehash();
end
