(declare-datatype T ((e) (f (x T)) (g (y T) (z T))))
(declare-kbo light ((e 0) (f 1) (g 1)))
;> (error "line 2 column 14: a constructor without fields must have a positive weight")
(declare-kbo dense ((e 1) (f 0) (g 1)))
;> (error "line 4 column 14: a constructor with one field and weight 0 must come last")
(declare-kbo short ((e 1) (f 1)))
;> (error "line 6 column 14: an order must list each constructor of its datatype once")
(declare-kbo below ((e 1) (f 1) (g 1)))
(declare-kbo tower ((e 1) (g 0) (f 0)))
(declare-const a T)
(declare-const b T)
; Every tree but the first has a predecessor, and every weight a last tree.
(check-sat-assuming ((distinct a e) (forall ((p T)) (=> (below p a) (exists ((q T)) (and (below p q) (below q a)))))))
;> unsat
(check-sat-assuming ((forall ((p T)) (=> (= (dt.size p) (dt.size a)) (exists ((q T)) (and (below p q) (= (dt.size q) (dt.size a))))))))
;> unsat
; With a weightless wrapper, infinitely many trees lie below the first of weight 2.
(check-sat-assuming ((tower a (g e e)) (> (dt.size a) 30)))
;> sat
(check-sat-assuming ((below a b) (tower b a)))
;> sat
; A definition that is nearly an order keeps its own meaning.
(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
(define-fun-rec mirrored ((s Tree) (t Tree)) Bool
  (or (< (dt.size s) (dt.size t))
    (and (= (dt.size s) (dt.size t)) ((_ is fork) s) ((_ is fork) t)
      (ite (= (right s) (right t)) (mirrored (left s) (left t)) (mirrored (right s) (right t))))))
(check-sat-assuming ((mirrored (fork leaf (fork leaf leaf)) (fork (fork leaf leaf) leaf))))
;> unsat
