; flags: --rlimit=200000
; Fourteen exams do not fit thirteen slots, and thirteen leave none free.
(declare-datatype Slot ((s0) (s1) (s2) (s3) (s4) (s5) (s6) (s7) (s8) (s9) (s10) (s11) (s12)))
(declare-fun slot (Int) Slot)
(push 1)
(assert (distinct (slot 0) (slot 1) (slot 2) (slot 3) (slot 4) (slot 5) (slot 6) (slot 7) (slot 8) (slot 9) (slot 10) (slot 11) (slot 12) (slot 13)))
(check-sat)
;> unsat
(pop 1)
(assert (distinct (slot 0) (slot 1) (slot 2) (slot 3) (slot 4) (slot 5) (slot 6) (slot 7) (slot 8) (slot 9) (slot 10) (slot 11) (slot 12)))
(check-sat)
;> sat
(check-sat-assuming ((distinct s4 (slot 0)) (distinct s4 (slot 1)) (distinct s4 (slot 2)) (distinct s4 (slot 3)) (distinct s4 (slot 4)) (distinct s4 (slot 5)) (distinct s4 (slot 6)) (distinct s4 (slot 7)) (distinct s4 (slot 8)) (distinct s4 (slot 9)) (distinct s4 (slot 10)) (distinct s4 (slot 11)) (distinct s4 (slot 12))))
;> unsat
