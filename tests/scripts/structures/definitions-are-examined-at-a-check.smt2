; A definition that a stopped check has examined keeps its closed form, in any scope.
(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
(define-fun-rec leaves ((t Tree)) Int (ite ((_ is leaf) t) 1 (+ (leaves (left t)) (leaves (right t)))))
(declare-const t Tree)
(push)
(assert (= (leaves t) 3))
(set-option :rlimit 1)
(check-sat)
;> unknown
(set-option :rlimit 0)
(check-sat)
;> sat
(eval (dt.size t))
;> 5
(pop)
(assert (distinct (dt.size t) (- (* 2 (leaves t)) 1)))
(check-sat)
;> unsat
