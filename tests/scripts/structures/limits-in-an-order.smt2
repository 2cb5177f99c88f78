; A constructor of weight 0 gives each weight infinitely many trees, so the next weight starts with a limit.
(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree)) (wrap (inner Tree))))
(declare-kbo below ((leaf 1) (fork 1) (wrap 0)))
(declare-const s Tree)
(declare-const t Tree)
(define-fun is-limit ((y Tree)) Bool
  (forall ((x Tree)) (=> (below x y) (exists ((z Tree)) (and (below x z) (below z y))))))
(check-sat-assuming ((not (is-limit (fork leaf leaf)))))
;> unsat
(check-sat-assuming ((is-limit (wrap leaf))))
;> unsat
(check-sat-assuming ((not (forall ((x Tree)) (exists ((y Tree)) (and (below x y) (is-limit y)))))))
;> unsat
(get-qe (is-limit t))
;> (not (below ((_ kbo.previous below) t) t))
(get-qe (exists ((x Tree)) (and (below s x) (below x t))))
;> (below ((_ kbo.next below) s) t)
; The operators of those results are read back.
(check-sat-assuming ((= s ((_ kbo.least below) 2)) (= t ((_ kbo.next below) s))))
;> sat
(get-value (s t ((_ kbo.previous below) s)))
;> ((s (fork leaf leaf)) (t (fork leaf (wrap leaf))) (((_ kbo.previous below) s) (fork leaf leaf)))
; The trees just above another are no limits, however high that one climbs.
(declare-datatype Word ((long) (short) (step (back Word)) (skip (past Word))))
(declare-kbo before ((long 3) (short 1) (step 1) (skip 0)))
(declare-const u Word)
(declare-const v Word)
(check-sat-assuming ((distinct u v) (before u v) (not (before ((_ kbo.previous before) v) v))))
;> sat
