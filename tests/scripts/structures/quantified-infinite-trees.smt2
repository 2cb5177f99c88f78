; A system of equations has exactly one solution.
(declare-codatatype Stream ((then (now Int) (later Stream))))
(declare-const s Stream)
(check-sat-assuming ((not (forall ((a Int) (b Int)) (exists ((x Stream))
  (and (= x (then a (then b x))) (forall ((y Stream)) (=> (= y (then a (then b y))) (= x y)))))))))
;> unsat
(check-sat-assuming ((forall ((x Stream)) (=> (= x (later (later x))) (= x (later x))))))
;> unsat
(check-sat-assuming ((forall ((a Int)) (distinct s (then a s)))))
;> sat
(get-qe (exists ((x Stream)) (and (= x (then 1 x)) (distinct x s))))
;> (or (not (= s (later s))) (not (= (now s) 1)))
; Only two streams of bits are constant.
(declare-codatatype Bits ((bit (first Bool) (rest Bits))))
(check-sat-assuming ((forall ((x Bits) (y Bits)) (exists ((z Bits)) (and (= z (rest z)) (distinct z x) (distinct z y))))))
;> unsat
; A cycle must pass through a co-datatype.
(declare-datatype List (par (E) ((nil) (cons (head E) (tail (List E))))))
(declare-codatatype Node ((node (children (List Node)))))
(check-sat-assuming ((not (forall ((k (List Node))) (exists ((l (List Node))) (= l (cons (node l) k)))))))
;> unsat
(check-sat-assuming ((forall ((n Node)) (exists ((l (List Node))) (= l (cons n l))))))
;> unsat
; A selector keeps the guard that stands beside it.
(declare-codatatype Tree ((leaf) (fork (left Tree) (right Tree))))
(declare-const t Tree)
(get-qe (forall ((x Tree)) (and ((_ is fork) x) (= (left x) t))))
;> false
