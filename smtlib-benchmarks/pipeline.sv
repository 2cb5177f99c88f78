// A two-stage processor with forwarding, checked against one that takes a single step.
// docs/performance.md says how to turn it into a transcript of bounded model checking.
module pipeline(input clk, input [1:0] op, input [1:0] a, b, d, input [7:0] immediate);
  reg [7:0] registers[0:3], reference[0:3];
  reg [7:0] left, right, expected;
  reg [1:0] pending_op, target;
  reg busy = 0;

  function [7:0] alu(input [1:0] op, input [7:0] x, y);
    alu = op == 0 ? x + y : op == 1 ? x - y : op == 2 ? x ^ (y >> 1) : y;
  endfunction

  integer i;
  initial for (i = 0; i < 4; i = i + 1) begin
    registers[i] = i;
    reference[i] = i;
  end

  wire [7:0] result = alu(pending_op, left, right);
  wire [7:0] direct = alu(op, reference[a], op == 3 ? immediate : reference[b]);

  always @(posedge clk) begin
    left <= busy && target == a ? result : registers[a];
    right <= op == 3 ? immediate : busy && target == b ? result : registers[b];
    {busy, pending_op, target} <= {1'b1, op, d};
    if (busy) registers[target] <= result;
    reference[d] <= direct;
    expected <= direct;
  end

  always @* if (busy) assert (result == expected);
endmodule
