function check_authors_results(folder)
files = dir(fullfile(folder, 'Results*.mat'));
assert(~isempty(files));
for file = files.'
    s = load(fullfile(folder, file.name));
    uniform = ~isempty(strfind(file.name, 'noACS'));
    shared = {s.GammaK, s.CK, s.kernel, size(s.GammaK, 1), s.N, s.Walsh};
    maps.K = NoiseGRAPPA_KSpace(shared{:}, s.Lines, s.mssLines, s.LnsKnl, s.mssKnl, s.Size, s.method);
    maps.X = NoiseGRAPPA_XSpace(shared{:}, s.Size, s.Lines, ~uniform, s.LinesACS);
    for space = 'KX'
        actual = parts(maps.(space));
        if isfield(s, 'NoiseMapK')
            [expected, tolerance] = deal(parts(s.(['NoiseMap' space])), 1e-9);
        else
            [actual, expected, tolerance] = deal(sqrt(actual), parts(s.(['Std_Est_' space 'Single'])), 1e-6 * 100^uniform);
        end
        assert(all(abs(actual - expected) <= tolerance * expected), '%s differs in %s', file.name, space);
    end
end
end

function both = parts(map)
both = double([real(map(:)); imag(map(:))]);
end
