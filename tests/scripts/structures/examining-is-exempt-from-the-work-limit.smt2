; Recognising this order takes more work than a check may do, and must not use up every check.
(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
(define-fun-rec size ((t Tree)) Int (ite ((_ is leaf) t) 1 (+ 1 (size (left t)) (size (right t)))))
(define-fun-rec below ((s Tree) (t Tree)) Bool
  (or (< (size s) (size t))
      (and (= (size s) (size t)) ((_ is fork) s) ((_ is fork) t)
           (ite (= (left s) (left t)) (below (right s) (right t)) (below (left s) (left t))))))
(set-option :rlimit 5000)
(check-sat)
;> sat
(set-option :rlimit 0)
(declare-const a Tree)
(declare-const b Tree)
(check-sat-assuming ((below a b) (below b a)))
;> unsat
