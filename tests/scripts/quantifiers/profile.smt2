; flags: --profile-quantifiers --diagnostic-output-channel stdout --mbqi=false --max-generation 20
(declare-sort Node 0)
(declare-fun next (Node) Node)
(declare-fun alive (Node) Bool)
(declare-fun marked (Node) Bool)
(declare-const start Node)
(assert (forall ((n Node)) (! (=> (alive n) (marked (next n))) :pattern ((alive n)) :qid mark)))
(assert (forall ((n Node)) (! (=> (marked n) (alive n)) :pattern ((marked n)) :qid revive)))
(push)
(assert (alive start))
(check-sat)
;> ; instances: 20
;> ;       10 mark
;> ;       10 revive
;> ; a chain of 20, with a matching loop:
;> ;        1 mark on (alive start)
;> ;        2 revive on (marked (next start))
;> ;        3 mark on (alive (next start))
;> ;        4 revive on (marked (next (next start)))
;> ;        5 mark on (alive (next (next start)))
;> ;        6 revive on (marked (next (next (next start))))
;> unknown
(pop)
(assert (marked start))
(assert (not (marked (next start))))
(check-sat)
;> ; instances: 2
;> ;        1 mark
;> ;        1 revive
;> ; a chain of 2:
;> ;        1 revive on (marked start)
;> ;        2 mark on (alive start)
;> unsat
