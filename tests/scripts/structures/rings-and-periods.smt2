; A chain that returns to itself has all its subterms on the ring.
(push)
(declare-codatatype Tape ((stop) (dot (after-dot Tape)) (dash (after-dash Tape))) :subterm in)
(declare-const ring Tape)
(declare-const part Tape)
(assert (and (in (dot ring) ring) (in part ring)))
(check-sat-assuming (((_ is dash) part)))
;> sat
(check-sat-assuming ((not (in ring part))))
;> unsat
(pop)
; Equal weights make two numerals equal, whatever an order says of each weight.
(push)
(declare-datatype Nat ((zero) (succ (pred Nat))))
(declare-kbo below ((zero 1) (succ 3)))
(declare-const a Nat)
(declare-const b Nat)
(declare-const c Nat)
(check-sat-assuming ((below zero c) (distinct a b) (= (dt.size a) (dt.size b))))
;> unsat
(pop)
; A quantified item in the period of a word.
(define-fun repeats ((w (Seq Int)) (i Int)) Bool (= (seq.++ (seq.unit i) w) (seq.++ w (seq.unit i))))
(check-sat-assuming ((forall ((w (Seq Int))) (exists ((i Int)) (repeats w i)))))
;> unsat
(declare-const w (Seq Int))
(check-sat-assuming ((forall ((i Int)) (not (repeats w i)))))
;> sat
(check-sat-assuming ((forall ((i Int)) (not (repeats w i))) (< (seq.len w) 2)))
;> unsat
; On a ring, one built subterm is no evidence for another, and a tree has one parent.
(declare-codatatype Signal ((off) (low (after-low Signal)) (high (after-high Signal))) :subterm within)
(declare-const s Signal)
(declare-const t Signal)
(check-sat-assuming (((_ is low) s) (within t s) (within (low s) s) (within (high t) s)))
;> sat
(check-sat-assuming (((_ is low) s) (within (low s) s) (within (high s) s)))
;> unsat
(declare-codatatype Web ((end) (on (rest Web)) (both (one Web) (other Web))) :subterm inside)
(declare-const u Web)
(check-sat-assuming (((_ is on) u) (inside (on u) u) (inside (both u u) (on u))))
;> sat
; Denying a tree that is no leaf may leave just one infinite tree, beside a few finite ones.
(declare-codatatypes ((Knot 0) (Rope 0))
  (((frayed) (splice (strand Rope) (twin Rope))) :subterm part ((coil (core Knot))) :subterm part))
(declare-const r Rope)
(declare-const q Rope)
(define-fun whole ((x Rope)) Bool (not (part (coil frayed) x)))
(check-sat-assuming ((whole r)))
;> sat
(check-sat-assuming ((whole r) (whole q) (distinct r q)))
;> unsat
(declare-codatatype Count ((none) (more (fewer Count))) :subterm under)
(declare-const m Count)
(declare-const n Count)
(define-fun is-endless ((x Count)) Bool
  (and (not (under (more (more none)) x)) (distinct x none (more none))))
(check-sat-assuming ((is-endless m)))
;> sat
(check-sat-assuming ((is-endless m) (is-endless n) (distinct m n)))
;> unsat
