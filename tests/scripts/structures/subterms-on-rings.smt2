(declare-codatatype Bits ((bit (first Bool) (rest Bits))) :subterm in)
(declare-const s Bits)
(declare-const w Bits)
; A stream that is entered from outside has a parent there.
(push)
(assert (and (= s (bit true s)) (in s w) (not (in (bit false s) w))))
(check-sat)
;> sat
(check-sat-assuming ((distinct s w)))
;> unsat
(pop)
; One that returns to itself contains a parent of its own.
(check-sat-assuming ((in s (rest s)) (not (in (bit true s) s)) (not (in (bit false s) s))))
;> unsat
; The first tree that comes to hand is forbidden, which shows only when the ring is closed.
(declare-codatatype Tree ((fork (left Tree) (right Tree)) (leaf)) :subterm inside)
(declare-const a Tree)
(declare-const b Tree)
(check-sat-assuming ((= a (fork a (fork (fork a b) b))) (inside a b) (distinct a b)
  (not (inside (fork a a) b)) (not (inside (fork b a) b))))
;> sat
