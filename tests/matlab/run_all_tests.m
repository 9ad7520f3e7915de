function run_all_tests()
% For MATLAB, where pytest does not drive these files.
files = dir(fullfile(fileparts(mfilename('fullpath')), 'test_*.m'));
for file = files.'
    disp(file.name);
    feval(file.name(1:end - 2));
end
end
