; flags: --rlimit=2000000
; An array can be true everywhere. Once a script speaks of finite sets, none is made so.
(declare-const a (Set Int))
(push)
(assert (forall ((x Int)) (select a x)))
(check-sat)
;> sat
(pop)
(push)
(assert (forall ((x Int)) (set.member x a)))
(check-sat)
;> unknown
(pop)
(assert (forall ((s (Set Int))) (exists ((x Int)) (not (set.member x s)))))
(check-sat)
;> unknown
