% Starter script for MATLAB or GNU Octave. It needs no toolbox.
% Fill in your answers below and run this script. Then upload the file submission.json that it writes.
%
$heading

%% Your numbers
$inputs

%% Your answers
% Replace each [] by your answer, as numbers or as a symbolic expression.
% An answer that you leave as [] is not handed in.

$answers

%% Write submission.json. Leave this part as it is.
kg_names = {$names};
kg_fields = {};
kg_is_plain = @(kg_x) (isnumeric(kg_x) || islogical(kg_x)) && ~isempty(kg_x) && isreal(kg_x) && ~any(isinf(kg_x(:)));
kg_list = @(kg_parts) ['[' strjoin(kg_parts(:).', ', ') ']'];
kg_each = @(kg_f, kg_x) cellfun(kg_f, kg_x, 'UniformOutput', false);
kg_row = @(kg_x) ['[' regexprep(sprintf('%.17g, ', full(double(kg_x))), {'NaN', ', $$'}, {'null', ''}) ']'];
kg_matrix = @(kg_x) kg_list(kg_each(kg_row, num2cell(full(kg_x), 2)));
for kg_i = 1:numel(kg_names)
    if ~exist(kg_names{kg_i}, 'var')
        continue
    end
    kg_value = eval(kg_names{kg_i});
    if isempty(kg_value)
        fprintf('Not answered yet: %s\n', kg_names{kg_i});
        continue
    end
    if isa(kg_value, 'symfun')
        kg_value = formula(kg_value);
    end
    if isa(kg_value, 'sym') || ischar(kg_value) || isa(kg_value, 'string')
        kg_text = strjoin(cellstr(char(kg_value))', '\n');
        kg_text = strrep(strrep(kg_text, '\', '\\'), '"', '\"');
        kg_text = ['"' strrep(strrep(kg_text, char(10), '\n'), char(9), ' ') '"'];
    elseif kg_is_plain(kg_value) && ismatrix(kg_value)
        kg_text = kg_matrix(kg_value);
    elseif kg_is_plain(kg_value) && ndims(kg_value) == 3
        kg_text = kg_list(kg_each(@(kg_x) kg_matrix(permute(kg_x, [2 3 1])), num2cell(kg_value, [2 3])));
    elseif iscell(kg_value) && all(cellfun(@(kg_x) kg_is_plain(kg_x) && ismatrix(kg_x), kg_value(:)))
        kg_text = kg_list(kg_each(kg_matrix, kg_value));
    elseif isnumeric(kg_value) && ismatrix(kg_value)
        kg_text = ['"' mat2str(full(double(kg_value)), 17) '"'];
    else
        fprintf('Left out: %s must be an array of numbers, a cell array of matrices, or symbolic.\n', kg_names{kg_i});
        continue
    end
    kg_fields{end + 1} = ['"' kg_names{kg_i} '": ' kg_text]; %#ok<SAGROW>
end
kg_file = fopen('submission.json', 'w');
if kg_file < 0
    error('Cannot write submission.json in %s. Change to a folder of your own.', pwd);
end
fprintf(kg_file, '{\n%s\n}\n', strjoin(kg_fields, ',\n'));
fclose(kg_file);
fprintf('Wrote %d of %d answers. Upload %s\n', numel(kg_fields), numel(kg_names), fullfile(pwd, 'submission.json'));
